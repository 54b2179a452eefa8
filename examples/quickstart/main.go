// Quickstart designs a network for one channel, and detects through it.
package main

import (
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
)

func main() {
	const antennas, users, comparators = 16, 4, 32
	qpsk := channel.QPSK()
	src := rand.NewPCG(1, 2)

	h, err := channel.Rayleigh{}.Draw(src, antennas, users)
	check(err)
	link := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1} // an SNR of 10 dB

	net, err := comparator.Greedy(link, comparators)
	check(err)
	detector, err := detect.NewList(net, link, qpsk)
	check(err)

	sent := []byte{0, 1, 1, 0, 0, 0, 1, 1} // two bits for each user
	x := make([]complex128, users)         // the symbols
	y := make([]complex128, antennas)      // y = Hx + n
	z := make([]float64, net.Outputs())    // the 1-bit outputs
	got := make([]byte, len(sent))
	check(qpsk.Modulate(x, sent, link.SignalVar))
	check(link.Transmit(y, x, src))
	check(net.Quantize(z, y))
	check(detector.Detect(got, z))

	fmt.Println("first comparators:", net.Pairs()[:3])
	fmt.Println("sent", sent, "got", got)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
