"""``python -m isodamage``, for where the ``isodamage`` command is not on the path."""

from isodamage.studies.cli import main

if __name__ == "__main__":
    main()
