"""Work to do in a directory. Each load is seeded, and checks what it reads."""
