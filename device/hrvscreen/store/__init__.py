"""What the device keeps: the database's rows and migrations, the journals and backup files."""
