package ofdm_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
)

func ExampleNewProfile() {
	p, err := ofdm.NewProfile(ofdm.TDLB, 100e-9, 256, 30e3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f, with a spread of %.2f samples\n", p, p.Spread())
	// Output:
	// [0.71 0.20 0.05 0.03 0.01], with a spread of 0.81 samples
}

func ExampleLink_Modulate() {
	prior, _ := channel.IID(1, 1)
	taps, _ := ofdm.Profile{0.5, 0.5}.Draw(rand.NewPCG(1, 2), prior)
	link := ofdm.Link{Taps: taps, Tones: 4, Used: []int{0, 1}, SignalVar: 1, NoiseVar: 0.1}
	samples := make([]complex128, 1+4) // the prefix repeats the last
	if err := link.Modulate(samples, []complex128{4 + 4i, 2}, 1); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", samples)
	// Output:
	// [(2+1i) (3+2i) (2+3i) (1+2i) (2+1i)]
}

// The upper tones of 16 are the negative frequencies: 13 is -3.
func ExampleCentralWithout() {
	fmt.Println(ofdm.Central(16, 6))
	fmt.Println(ofdm.CentralWithout(16, 6, []int{0}))
	// Output:
	// [13 14 15 0 1 2] <nil>
	// [13 14 15 1 2 3] <nil>
}

// Of two paths, one comes a sample early, and so lies in the last of 8 taps.
func ExampleProfile_CircularSpread() {
	p := ofdm.Profile{0.5, 0, 0, 0, 0, 0, 0, 0.5}
	fmt.Printf("%.1f samples on a line, and %.1f on a circle\n", p.Spread(), p.CircularSpread(8))
	// Output:
	// 3.5 samples on a line, and 0.5 on a circle
}
