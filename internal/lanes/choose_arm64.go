//go:build !purego

package lanes

// vectorKernels puts the NEON kernels over the portable ones. Every arm64 processor has NEON.
func vectorKernels() []kernels {
	k := portable
	k.name = "NEON"
	k.normals, k.radix2, k.radix4, k.recur = normalsNEON, radix2NEON, radix4NEON, recurNEON
	k.filter, k.color = filterNEON, colorNEON
	k.dot, k.products, k.inner, k.greatest = dotNEON, productsNEON, innerNEON, greatestNEON
	k.exp, k.log, k.addScaled, k.addProducts = expNEON, logNEON, addScaledNEON, addProductsNEON
	k.multiply4, k.multiply1 = multiply4NEON, multiply1NEON
	k.predict, k.update, k.decays = predictNEON, updateNEON, decaysNEON
	k.whiten, k.whitenRow = whitenNEON, whitenRowNEON
	return []kernels{k}
}
