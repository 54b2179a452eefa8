package learn

// Chain is the bookkeeping of a smoother over a row of links, each of which has its own message. A link's past is what
// the earlier messages say of it, and its future is what the later ones say. The chain knows which of those
// a new message has put out of date, so a smoother may be asked about any link at any time.
//
// The zero value suits a smoother with no messages yet: the first link has its past, and all have their futures.
type Chain struct {
	lastPast    int // The pasts up to this link are up to date,
	firstFuture int // and so are the futures from this one on.
}

// Changed records that a link has a new message.
func (c *Chain) Changed(link int) {
	c.lastPast = min(c.lastPast, link)
	c.firstFuture = max(c.firstFuture, link)
}

// Refresh brings some links up to date. It calls forward to set a link's past from the link before, and
// backward to set a link's future from the link after. A pass over the links in order takes one call of each for a link.
func (c *Chain) Refresh(links Span, forward, backward func(link int)) {
	for c.lastPast < links.End-1 {
		c.lastPast++
		forward(c.lastPast)
	}
	for c.firstFuture > links.First {
		c.firstFuture--
		backward(c.firstFuture)
	}
}
