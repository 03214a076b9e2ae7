//go:build !purego && !noasm

package gather

//go:noinline
func compare(dst, query []float32, rows []byte, numbers []uint32, j *job) {
	compareNEON(&dst[0], &query[0], &rows[0], &numbers[0], j)
}

//go:noescape
func compareNEON(dst, query *float32, rows *byte, numbers *uint32, j *job)
