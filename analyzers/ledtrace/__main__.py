from ledtrace.cli import main

main(prog_name="ledtrace")
