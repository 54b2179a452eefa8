package comparator_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
)

func ExampleGreedy() {
	h, _ := channel.Rayleigh{}.Draw(rand.NewPCG(1, 2), 8, 2)
	net, err := comparator.Greedy(channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1}, 4)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(net.Pairs())
	// Output:
	// [(13, 14) (5, 6) (5, 7) (13, 15)]
}

func ExampleSequentialSINR() {
	h, _ := channel.Rayleigh{}.Draw(rand.NewPCG(1, 2), 8, 2)
	near, _ := comparator.Neighbours(8, 1)
	net, err := comparator.SequentialSINR(channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1}, 4, comparator.WithAllowed(near))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(net.Pairs())
	// Output:
	// [(7, 14) (6, 14) (0, 9) (6, 15)]
}

func ExampleGreedyFixed() {
	src := rand.NewPCG(1, 2)
	links := make([]channel.Link, 20)
	for i := range links {
		h, _ := channel.Kronecker{Antenna: 0.9}.Draw(src, 4, 2)
		links[i] = channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1}
	}
	net, err := comparator.GreedyFixed(links, 3, comparator.WithDisjoint())
	if err != nil {
		log.Fatal(err)
	}
	text, _ := net.MarshalText() // which Parse reads back
	fmt.Print(string(text))
	// Output:
	// onebit-network 1
	// antennas 4
	// comparators 3
	// 0 3  # Re 0 - Re 3
	// 4 7  # Im 0 - Im 3
	// 1 2  # Re 1 - Re 2
}

func ExampleNetwork_Quantize() {
	// One comparator, between the real parts of the two antennas.
	net, err := comparator.New(2, []comparator.Pair{{Plus: 0, Minus: 1}})
	if err != nil {
		log.Fatal(err)
	}
	z := make([]float64, net.Outputs())
	if err := net.Quantize(z, []complex128{0.3 - 1i, 0.8 + 2i}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(z)
	// Output:
	// [1 1 -1 1 -1]
}

func ExampleNewBoard() {
	src := rand.NewPCG(1, 2)
	wiring, _ := comparator.Random(src, 16, 32)
	board, err := comparator.NewBoard(src, wiring, comparator.Defects{Offset: 0.1, Stuck: 1}, 2)
	if err != nil {
		log.Fatal(err)
	}
	// The board's Quantize errs, and receivers are given its Network.
	assumed := board.Network().Impairment()
	fmt.Printf("InputVar %.3g, FlipRate %.3g\n", assumed.InputVar, assumed.FlipRate)
	// Output:
	// InputVar 0.04, FlipRate 0.00781
}

// The board is perfect, except that its one comparator, output 4, is wired the wrong way round.
func ExampleBoard_Inverting() {
	src := rand.NewPCG(1, 2)
	net, _ := comparator.New(2, []comparator.Pair{{Plus: 0, Minus: 1}})
	perfect, _ := comparator.NewBoard(src, net, comparator.Defects{}, 1)
	miswired, err := perfect.Inverting(4)
	if err != nil {
		log.Fatal(err)
	}
	z := make([]float64, net.Outputs())
	for _, board := range []*comparator.Board{perfect, miswired} {
		if err := board.Quantize(z, []complex128{0.3 - 1i, 0.8 + 2i}, src); err != nil {
			log.Fatal(err)
		}
		fmt.Println(z)
	}
	// Output:
	// [1 1 -1 1 -1]
	// [1 1 -1 1 1]
}

func ExampleGreedyOFDM() {
	prior, _ := channel.IID(4, 2)
	taps, _ := ofdm.Profile{0.7, 0.3}.Draw(rand.NewPCG(1, 2), prior)
	net, err := comparator.GreedyOFDM(ofdm.Link{Taps: taps, Tones: 16, SignalVar: 1, NoiseVar: 0.1}, 3)
	fmt.Println(net.Pairs(), err)
	// Output:
	// [(2, 4) (3, 6) (0, 7)] <nil>
}
