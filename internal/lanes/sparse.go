package lanes

// Sparse is a matrix stored by rows. No row uses a column more than one beyond its own number plus
// the offset given to Reset, which is what lets the kernels run without bounds checks.
type Sparse struct {
	offset  int
	ends    []int32
	index   []int32
	weights []float64
}

// Reset empties the matrix and keeps its memory.
func (s *Sparse) Reset(offset int) {
	s.offset, s.ends, s.index, s.weights = offset, s.ends[:0], s.index[:0], s.weights[:0]
}

// Append adds a row, which must not be empty and whose columns must rise.
func (s *Sparse) Append(columns []int32, weights []float64) {
	if columns[0] < 0 || int(columns[len(columns)-1]) > s.offset+len(s.ends)+1 {
		panic("lanes: column out of range")
	}
	s.index = append(s.index, columns...)
	s.weights = append(s.weights, weights[:len(columns)]...)
	s.ends = append(s.ends, int32(len(s.index)))
}

// Len is the number of rows.
func (s *Sparse) Len() int { return len(s.ends) }

// Apply multiplies src by the first len(dst) rows of the matrix.
func (s *Sparse) Apply(dst, src []Row) {
	if len(dst) > 0 {
		active.combine(dst, src[:s.offset+len(dst)+1], s.ends[:len(dst)], s.index, s.weights)
	}
}

// ApplyOne is Apply for a single path.
func (s *Sparse) ApplyOne(dst, src []float64) {
	from := int32(0)
	for k, to := range s.ends[:len(dst)] {
		weights, sum := s.weights[from:to], 0.0
		for j, column := range s.index[from:to] {
			sum += weights[j] * src[column]
		}
		dst[k], from = sum, to
	}
}

// AddTransposed adds to dst the transpose of the first len(src) rows, times src.
func (s *Sparse) AddTransposed(dst, src []float64) {
	from := int32(0)
	for k, to := range s.ends[:len(src)] {
		weights := s.weights[from:to]
		for j, column := range s.index[from:to] {
			dst[column] += weights[j] * src[k]
		}
		from = to
	}
}
