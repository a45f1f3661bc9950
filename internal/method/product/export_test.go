package product

// Convolved is NewNetwork for a network of any size.
var Convolved = convolved
