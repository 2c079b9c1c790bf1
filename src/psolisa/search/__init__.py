"""The hill-climbing outer loop. It yields events, and never touches a file or a terminal."""
