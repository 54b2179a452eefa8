package ldpc_test

import (
	"fmt"
	"log"

	"github.com/onebit-mimo/onebit/channel/ldpc"
)

func Example() {
	code, err := ldpc.New(12, 36)
	if err != nil {
		log.Fatal(err)
	}
	message := []byte{1, 0, 1, 1, 0, 0, 1, 0, 1, 1, 1, 0}
	codeword := make([]byte, 36)
	if err := code.Encode(codeword, message); err != nil {
		log.Fatal(err)
	}

	llr := make([]float64, 36)
	for i, bit := range codeword {
		llr[i] = 3 - 6*float64(bit) // +3 for a 0, and -3 for a 1
	}
	llr[0] = -llr[0] // One bit is wrong,
	llr[1] = 0       // and one is lost.

	decoded := make([]byte, 12)
	converged, err := code.Decode(decoded, llr)
	fmt.Println(decoded, converged, err)
	// Output: [1 0 1 1 0 0 1 0 1 1 1 0] true <nil>
}

func ExampleCode_Decodable() {
	for _, k := range []int{150, 190} {
		code, err := ldpc.New(k, 200)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(k, "bits in 200:", code.Decodable())
	}
	// Output:
	// 150 bits in 200: true
	// 190 bits in 200: false
}
