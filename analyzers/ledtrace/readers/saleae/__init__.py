"""Saleae Logic 2: its sessions, and its binary exports."""
