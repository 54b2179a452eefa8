package cli

import (
	"fmt"
	"os"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
)

// The options of -constellation and of -profile.
var (
	Constellations = []Option[*channel.Constellation]{
		{Name: "bpsk", Value: channel.BPSK()},
		{Name: "qpsk", Value: channel.QPSK()},
		{Name: "16qam", Value: channel.QAM16()},
		{Name: "64qam", Value: channel.QAM64()},
		{Name: "256qam", Value: channel.QAM256()},
	}
	Shapes = Named(ofdm.Exponential, ofdm.TDLA, ofdm.TDLB, ofdm.TDLC)
)

// Profile returns the delay profile that -profile, -delay-spread, -tones and -spacing ask for, in the
// units of those flags. The caller has checked each of them, so all that can fail is a profile too long for a symbol.
func Profile(shape ofdm.Shape, ns float64, tones int, kHz float64) (ofdm.Profile, error) {
	profile, err := ofdm.NewProfile(shape, ns*1e-9, tones, kHz*1e3)
	if err != nil {
		return nil, fmt.Errorf("%v at a -delay-spread of %.6g ns outlasts a symbol, which is %.3g ns at a -spacing of %.6g kHz; "+
			"the flags take ns and kHz, as in -delay-spread 300 -spacing 30", shape, ns, 1e6/kHz, kHz)
	}
	return profile, nil
}

// ReadNetwork reads the file of -network.
func ReadNetwork(path string) (*comparator.Network, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	net, err := comparator.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return net, nil
}
