// Decode takes a coded capture to messages and a report on the board: decode wiring.txt capture.bin
package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"os"

	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/detect/capture"
	"github.com/onebit-mimo/onebit/detect/receiver"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: decode WIRING CAPTURE")
	}
	ctx := context.Background()
	net := must(comparator.Parse(must(os.ReadFile(os.Args[1]))))
	recording := must(capture.Open(ctx, os.Args[2], net))
	defer func() { _ = recording.Close() }()

	// Two users send 16 pilots, and then 60 symbols of QPSK that hold a message of 24 bits.
	frame := receiver.Frame{Users: 2, Vectors: 60}
	frame.Pilots = must(frame.ScrambledPilots(rand.NewPCG(1, 0), 16))
	frame.Code = must(ldpc.New(24, frame.UserBits(), ldpc.WithInterleaver(2)))
	found := must(must(receiver.New(net, frame, receiver.WithSNR(5))).Find(ctx, recording))

	report := must(found.Receive(ctx, func(block receiver.Block) error {
		if block.Findings.Suspect {
			fmt.Println("row", block.Row, "does not fit the model")
		}
		for user, word := range block.Words {
			fmt.Println("row", block.Row, "user", user, word.Message, "checks hold:", word.Converged)
		}
		return nil
	}))
	for output, state := range report.Outputs {
		if state.Verdict != detect.Healthy {
			fmt.Println("output", output, "is", state.Verdict)
		}
	}
	for _, note := range report.Notes {
		fmt.Println("note:", note)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
