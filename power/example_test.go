package power_test

import (
	"fmt"
	"log"

	"github.com/onebit-mimo/onebit/power"
)

func ExampleParts() {
	parts := power.DefaultParts()
	parts.SampleRate = 1 * power.Gigahertz
	network, err := parts.Network(16, 32)
	if err != nil {
		log.Fatal(err)
	}
	twoBit, _ := parts.MultiBit(16, 2)
	fmt.Printf("32 comparators: %.1f mW; 2-bit ADCs: %.1f mW\n", network.Milliwatts(), twoBit.Milliwatts())
	// Output:
	// 32 comparators: 168.4 mW; 2-bit ADCs: 232.4 mW
}

func ExampleCost() {
	counts, err := power.Cost(power.Greedy, 10, 2, 20)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2e operations\n", counts.Operations())
	// Output:
	// 2.18e+08 operations
}
