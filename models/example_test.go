package models_test

import (
	"fmt"
	"log"

	"github.com/coalesce-spn/coalesce/models"
)

func ExampleNew() {
	net, err := models.New("loop:3,4", models.DefaultRateSeed)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(net.InitialMarking(), net.Transitions[0].Rate)
	// Output: [4 0 0] 2.209
}
