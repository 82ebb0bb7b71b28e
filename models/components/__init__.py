"""What members are built from: materials, sections and resistance laws."""
