package format

// This file accounts for memory that grows while a file is read, and is given back at its end.

// holding is a reservation that only grows, until it is released.
type holding struct {
	limits   Limits
	reserved int64
}

// growTo makes sure that so many bytes are reserved. It takes up to a quarter more, so that the budget is seldom
// asked.
func (h *holding) growTo(bytes int) error {
	if int64(bytes) <= h.reserved {
		return nil
	}
	more := max(int64(bytes)-h.reserved, h.reserved/4)
	if err := h.limits.Reserve(more); err != nil {
		return err
	}
	h.reserved += more
	return nil
}

func (h *holding) release() {
	if h.reserved > 0 {
		h.limits.release(h.reserved)
		h.reserved = 0
	}
}
