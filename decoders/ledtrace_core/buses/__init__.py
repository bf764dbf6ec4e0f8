"""The bus engines that take one edge at a time, and what they share with the array engines."""
