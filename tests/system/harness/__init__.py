"""What the system tests drive cirbus with: real servers, the real binary, and pika."""
