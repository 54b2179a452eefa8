package detect

import "github.com/onebit-mimo/onebit/internal/numeric/kernel"

// cheapest returns the indices of the least costs, as many as fit in room with one place to spare.
// It leaves out those that exceed the least by more than the margin. It overwrites work, which is as long as the costs.
func cheapest(room []int32, costs []float64, margin float64, work []float64) []int32 {
	least := costs[0]
	for _, cost := range costs {
		if cost < least {
			least = cost
		}
	}

	// Each of these loops always writes, and advances only past what it keeps, so it has no branch to mispredict.
	limit := least + margin
	hopeful := 0
	for _, cost := range costs {
		work[hopeful] = cost
		hopeful += kernel.Bit(cost <= limit)
	}
	most := min(len(room)-1, hopeful)
	if most < hopeful {
		limit = nthSmallest(work[:hopeful], most)
	}
	count := 0
	for i, cost := range costs {
		room[count] = int32(i)
		count += kernel.Bit(cost < limit)
	}
	for i := 0; count < most && i < len(costs); i++ { // Ties fill what is left.
		room[count] = int32(i)
		count += kernel.Bit(costs[i] == limit)
	}
	return room[:count]
}

// nthSmallest returns the value that would have a given index if the values were sorted. It reorders them.
// This is Hoare's selection, with a partition that has no branch to mispredict.
func nthSmallest(values []float64, index int) float64 {
	for {
		last := len(values) - 1
		pivot := values[last/2]
		values[last/2] = values[last]
		below := 0
		for i, value := range values[:last] {
			values[i], values[below] = values[below], value
			below += kernel.Bit(value < pivot)
		}
		switch {
		case index == below:
			return pivot
		case index < below:
			values = values[:below]
		default:
			values = values[below:last]
			index -= below + 1
		}
	}
}
