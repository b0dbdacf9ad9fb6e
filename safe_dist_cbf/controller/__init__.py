"""One robot's controller: sense, listen, propose, gate, speak. It does no I/O."""
