from colidx.cli import main

main()
