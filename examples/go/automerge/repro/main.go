// Without the checker: Delete panics on a list that was reached by Path.List.
package main

import (
	"log"

	"github.com/automerge/automerge-go"
)

func main() {
	list := automerge.New().Path("it")
	if err := list.List().Append("x"); err != nil {
		log.Fatal(err)
	}
	defer func() { log.Print("Delete panics: ", recover()) }()
	log.Fatal("the bug is gone: Delete returned ", list.List().Delete(0))
}
