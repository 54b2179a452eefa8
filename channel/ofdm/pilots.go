package ofdm

import (
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/band"
)

// Pilots is a run of OFDM symbols that the receiver knows, from which it estimates the channel.
type Pilots struct {
	Tones int          // the size of a symbol, as in a [Link]
	Used  []int        // the tones that carry pilots; nil for all
	Users int          // the number of users who send them
	X     []complex128 // whole symbols, as [Link.Modulate] takes them
}

// RandomPilots returns from 1 to 1024 OFDM symbols, in which every user sends random QPSK at
// unit power on every used tone.
func RandomPilots(src rand.Source, tones int, used []int, users, symbols int) (Pilots, error) {
	err := check.First(
		check.Present("src", src),
		check.Tones(tones, used),
		check.Size(1, users),
		check.Count("symbols", symbols, check.MaxSlots),
		check.Table("the pilots", 2*symbols, tones, users),
	)
	if err != nil {
		return Pilots{}, err
	}
	points := channel.QPSK().Points()
	x := make([]complex128, symbols*len(band.Used(tones, used))*users)
	for i := range x {
		x[i] = points[src.Uint64()>>62] // The top two bits choose one of the four.
	}
	return Pilots{Tones: tones, Used: slices.Clone(used), Users: users, X: x}, nil
}

// Symbols checks each field, and returns the number of symbols.
func (p Pilots) Symbols() (int, error) {
	if err := check.First(check.Tones(p.Tones, p.Used), check.Size(1, p.Users), check.FiniteComplex("X", p.X)); err != nil {
		return 0, err
	}
	perSymbol := len(band.Used(p.Tones, p.Used)) * p.Users
	if len(p.X) == 0 || len(p.X)%perSymbol != 0 {
		return 0, check.Shape("the pilots' X has length %d, want a positive multiple of %d", len(p.X), perSymbol)
	}
	symbols := len(p.X) / perSymbol
	return symbols, check.Limit("the number of pilot symbols", symbols, check.MaxSlots)
}
