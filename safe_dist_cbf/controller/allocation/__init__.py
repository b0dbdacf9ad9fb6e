"""The paper's method: rows, the local QP, y, multipliers and update laws."""
