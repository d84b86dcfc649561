"""What results come to: statistics, tables and charts."""
