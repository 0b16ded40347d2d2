from citywind.cli.main import main

main()
