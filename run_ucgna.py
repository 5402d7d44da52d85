from ucgna.cli import main

main()
