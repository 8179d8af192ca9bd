from kinescene.cli.main import main

main()
