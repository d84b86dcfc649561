"""Reading and writing instance files, and what scenario files share with them."""
