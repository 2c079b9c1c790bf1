from psolisa.cli import main

main()
