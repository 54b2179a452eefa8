package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

// peak issues nothing but independent fused multiply-adds.
func peak() {
	function("peakAsm", "func(rounds int, wide bool)")
	unless("wide", "narrow")
	for _, t := range []tile{wideTile, narrowTile("narrow", 3)} {
		build.Label(t.name)
		var v [1 + 12]reg.VecVirtual // a factor, and as many sums as a tile has
		for i := range v {
			v[i] = t.register()
			build.VXORPD(v[i], v[i], v[i])
		}
		repeat(t.name+"Loop", arg("rounds"), 1, func() {
			for _, sum := range v[1:] {
				build.VFMADD231PD(v[0], v[0], sum)
			}
		})
		leave()
	}
}
