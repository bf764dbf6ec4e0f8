"""The board file, `ledtrace.toml`: a board's devices, what its LEDs should do, and what is waived."""

from ledtrace.board.model import Board
from ledtrace.board.search import BOARD_NAME, BoardChoice, choose_board, find_board, load_board, nearest_board

__all__ = ["BOARD_NAME", "Board", "BoardChoice", "choose_board", "find_board", "load_board", "nearest_board"]
