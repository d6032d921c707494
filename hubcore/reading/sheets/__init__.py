"""Judge what each grid holds, from its headers, its values and the other files."""
