package dense

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls do(0) … do(n-1), on every core if parallel is set. The calls must
// be independent, so the result never depends on the number of cores.
func Each(n int, parallel bool, do func(i int)) {
	if !parallel {
		for i := range n {
			do(i)
		}
		return
	}
	var (
		next    atomic.Int64
		workers sync.WaitGroup
	)
	work := func() {
		for {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			do(i)
		}
	}
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		workers.Go(work)
	}
	work() // The caller is the last of the workers.
	workers.Wait()
}

// Blocks returns the number of blocks of the given size that cover n.
func Blocks(n, size int) int { return (n + size - 1) / size }
