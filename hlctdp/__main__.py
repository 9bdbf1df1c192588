from hlctdp.cli import main

main()
