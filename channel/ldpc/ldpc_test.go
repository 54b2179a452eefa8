package ldpc_test

import (
	"encoding/csv"
	"encoding/hex"
	"encoding/json"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

var work = flag.Float64("work", 1e6, "coded bits for each point of the BLER test")

// Both files in testdata hold values from Sionna v1.2.1: codewords from its generator
// matrices, and the error rates of its tutorial on 5G codes.

func TestCodewordsAreSionnas(t *testing.T) {
	var cases []struct {
		K, N              int
		Message, Codeword string
	}
	require.NoError(t, json.Unmarshal(Must(os.ReadFile("testdata/codewords.json")), &cases))
	require.Len(t, cases, 14)
	unpack := func(text string, n int) (bits []byte) {
		data := Must(hex.DecodeString(text))
		for i := range n {
			bits = append(bits, data[i/8]>>(7-i%8)&1)
		}
		return bits
	}
	for _, c := range cases {
		got := make([]byte, c.N)
		require.NoError(t, Must(ldpc.New(c.K, c.N)).Encode(got, unpack(c.Message, c.K)))
		require.Equal(t, unpack(c.Codeword, c.N), got, "%d in %d", c.K, c.N)
	}
}

// send returns a random message, and its codeword's LLRs over AWGN.
func send(rng *rand.Rand, c *ldpc.Code, ebN0 float64) (bits []byte, llr []float64) {
	k, n := c.Dims()
	bits = make([]byte, k)
	codeword := make([]byte, n)
	mean := 4 * float64(k) / float64(n) * math.Pow(10, ebN0/10)
	for i := range bits {
		bits[i] = byte(rng.Uint32() & 1)
	}
	Check(c.Encode(codeword, bits))
	for _, bit := range codeword {
		llr = append(llr, mean*(1-2*float64(bit))+math.Sqrt(2*mean)*rng.NormFloat64())
	}
	return bits, llr
}

func TestBLERIsNoWorseThanSionnas(t *testing.T) {
	if testing.Short() {
		t.Skip("decodes for some seconds")
	}
	rng := Rand(1)
	for _, row := range Must(csv.NewReader(strings.NewReader(string(Must(os.ReadFile("testdata/sionna-bler.csv"))))).ReadAll())[1:] {
		number := func(i int) float64 { return Must(strconv.ParseFloat(row[i], 64)) }
		c := Must(ldpc.New(int(number(1)), int(number(0))))
		theirs := number(4)
		blocks := math.Round(*work / number(0))
		wrong := 0.0
		for range int(blocks) {
			bits, llr := send(rng, c, number(2))
			got := make([]byte, len(bits))
			Must(c.Decode(got, llr))
			if !slices.Equal(got, bits) {
				wrong++
			}
		}
		t.Logf("n = %s at %s dB: %.3g, against %.3g", row[0], row[2], wrong/blocks, theirs)
		require.LessOrEqual(t, wrong/blocks, theirs+2*math.Sqrt(theirs*(1-theirs)*(1/blocks+1/number(8))), row)
	}
}

func TestTheInterleaverReadsByColumns(t *testing.T) {
	bits, _ := send(Rand(1), Must(ldpc.New(100, 240)), 0)
	plain, mixed := make([]byte, 240), make([]byte, 240)
	require.NoError(t, Must(ldpc.New(100, 240)).Encode(plain, bits))
	for _, q := range []int{1, 2, 4, 6, 8} {
		require.NoError(t, Must(ldpc.New(100, 240, ldpc.WithInterleaver(q))).Encode(mixed, bits))
		for i := range q {
			for j := range 240 / q {
				require.Equal(t, plain[i*240/q+j], mixed[i+j*q])
			}
		}
	}
}

func TestExtremeLLRsDecodeSoundly(t *testing.T) {
	for _, size := range [][2]int{{1, 40}, {12, 24}, {500, 1000}, {100, 2000}, {948, 1024}, {8448, 30000}} {
		c := Must(ldpc.New(size[0], size[1], ldpc.WithIterations(50)))
		bits, clean := send(Rand(1), c, 40)
		got, llr := make([]byte, len(bits)), make([]float64, len(clean))
		for _, scale := range []float64{math.Inf(1), math.MaxFloat64, 1e30, 50} {
			for i, v := range clean {
				llr[i] = math.Copysign(scale, v)
			}
			llr[5] = 0
			if size[0] == 500 || size[0] == 100 {
				llr[9] *= -1 // certain, and wrong
			}
			require.True(t, Must(c.DecodeSoft(got, llr, llr)), "%v at %v", size, scale)
			require.Equal(t, bits, got)
			for i, v := range llr {
				require.True(t, v*clean[i] >= 0 && !math.IsInf(v, 0), "%v at %v: bit %d has %v", size, scale, i, v)
			}
		}
		clear(llr)
		require.False(t, Must(c.DecodeSoft(got, llr, llr)))
		if size[0] > 12 { // or the fillers alone fix some parity bits
			require.Equal(t, make([]float64, len(llr)), llr)
		}
		for i, rng := 0, Rand(2); i < len(llr); i++ {
			llr[i] = math.Inf(rng.IntN(2) - 1)
		}
		Must(c.DecodeSoft(got, llr, llr))
		require.False(t, slices.ContainsFunc(llr, func(v float64) bool { return !(math.Abs(v) < 1e3) }))
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	c := Must(ldpc.New(20, 60))
	bits := make([]byte, 20)
	llr := make([]float64, 60)
	Refused(t, channel.ErrTooLarge, "k is 8449, and the limit is 8448", Err(ldpc.New(8449, 20000)))
	Refused(t, channel.ErrValue, "k is 0", Err(ldpc.New(0, 10)))
	Refused(t, channel.ErrValue, "highest is 0.95", Err(ldpc.New(100, 104)))
	Refused(t, channel.ErrValue, "at most 3840", Err(ldpc.New(4000, 16000)))
	Refused(t, channel.ErrValue, "multiple of the interleaver's 4", Err(ldpc.New(20, 62, ldpc.WithInterleaver(4))))
	Refused(t, channel.ErrShape, "codeword has length 59", c.Encode(make([]byte, 59), bits))
	Refused(t, channel.ErrShape, "bits has length 19", Err(c.Decode(bits[1:], llr)))
	Refused(t, channel.ErrShape, "extrinsic has length 0", Err(c.DecodeSoft(bits, nil, llr)))
	bits[3], llr[7] = 2, math.NaN()
	Refused(t, channel.ErrValue, "bits[3] is 2", c.Encode(make([]byte, 60), bits))
	Refused(t, channel.ErrValue, "llr[7] is NaN", Err(c.Decode(bits, llr)))
}

func TestNothingIsAllocated(t *testing.T) {
	for _, k := range []int{500, 8448} {
		c := Must(ldpc.New(k, 2*k))
		bits, llr := send(Rand(1), c, 2)
		codeword, extrinsic := make([]byte, 2*k), make([]float64, 2*k)
		NoAllocations(t, func() error { return c.Encode(codeword, bits) })
		NoAllocations(t, func() error { return Err(c.DecodeSoft(bits, extrinsic, llr)) })
	}
}

func TestADecodableCodeRecoversEveryCleanMessage(t *testing.T) {
	rng := Rand(1)
	verdicts := map[bool]int{}
	for n := 20; n <= 400; n += 20 {
		for _, percent := range []int{50, 85, 90, 95} {
			k := n * percent / 100
			code := Must(ldpc.New(k, n))
			recovered := true
			for range 20 {
				message := make([]byte, k)
				for i := range message {
					message[i] = byte(rng.IntN(2))
				}
				codeword := make([]byte, n)
				Check(code.Encode(codeword, message))
				llr := make([]float64, n)
				for i, bit := range codeword {
					llr[i] = math.Inf(-int(bit))
				}
				decoded := make([]byte, k)
				Must(code.Decode(decoded, llr))
				recovered = recovered && slices.Equal(decoded, message)
			}
			require.Equal(t, recovered, code.Decodable(), "%d bits in %d", k, n)
			verdicts[recovered]++
		}
	}
	require.Len(t, verdicts, 2)
}

func TestOutputsMayOverlapInputs(t *testing.T) {
	const k, n = 12, 36
	rng, code := Rand(1), Must(ldpc.New(k, n))
	AnyOverlap(t, []byte{1, 0, 1, 1, 0, 0, 1, 0, 1, 1, 1, 0}, n, code.Encode)

	llr := make([]float64, n)
	for i := range llr {
		llr[i] = 2 + 2*rng.NormFloat64()
	}
	message := make([]byte, k)
	decode := func(extrinsic, llr []float64) error { return Err(code.DecodeSoft(message, extrinsic, llr)) }
	AnyOverlap(t, llr, n, decode)
	NoAllocations(t, func() error { return decode(llr, llr) })
}
