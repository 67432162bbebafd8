"""`python -m eva_assets`, the same as `eva`."""

from eva_assets.cli import main

if __name__ == "__main__":
    main()
