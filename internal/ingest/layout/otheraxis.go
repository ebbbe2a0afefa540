package layout

// HasOtherAxis reports whether column j is named as a coordinate, and another as a second one of the same system.
func (h Header) HasOtherAxis(j int) bool {
	if j < 0 {
		return false
	}
	own, isCoordinate := h.coordinate(j)
	for k := 0; k < len(h) && isCoordinate; k++ {
		if other, ok := h.coordinate(k); ok && other.system == own.system && other.axis != own.axis {
			return true
		}
	}
	return false
}
