// Command crdtcheck checks replicated sets exhaustively.
package main

import "github.com/crdtcheck/crdtcheck/cmd/crdtcheck/cli"

func main() {
	cli.Main(cli.Config{})
}
