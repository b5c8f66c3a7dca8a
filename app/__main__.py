"""`python -m taktline`."""

from taktline.cli import main

if __name__ == "__main__":
    main()
