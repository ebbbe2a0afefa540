package layout

// languages are the names of sums, means and spreads in German, French, Spanish, Italian, Portuguese and Dutch, in
// that order, with those of the spreadsheets' functions, and of a column of units.
var languages = field{
	totals: "summe gesamt gesamtsumme gesamtergebnis insgesamt mittelwert durchschnitt " +
		"totaux totalgénéral " +
		"promedio totalgeneral " +
		"totale somma totalecomplessivo " +
		"totalgeral " +
		"totaal eindtotaal gemiddelde",
	summaries: "stabw stabwn stabws stdabw standardabweichung standardfehler varianz " +
		"médiane mediane écarttype ecarttype ecartypestandard ecartypepearson ecartype erreurtype erreurstandard " +
		"mediana desvest desvestm desvestp desviación desviacion desviaciónestándar desviacionestandar " +
		"desviacióntípica desviaciontipica errorestándar errorestandar varianza " +
		"devst devstc devstp devstd deviazionestandard errorestandard " +
		"desvpad desvpada desvpadp desviopadrão desviopadrao erropadrão erropadrao variância variancia " +
		"mediaan stdevs stdevp standaarddeviatie standaardafwijking standaardfout variantie",
	spreads:     "anzahl fehler nb nombre erreur mínimo minimo máximo maximo massimo errore erro aantal",
	unitColumns: "einheit zeiteinheit unité unite unidad unità unita unidade eenheid",
	// These also name a middle dose, a growth medium, a part of France and a part of a neuron.
	maybeSummaries: "mittel moyenne moy somme media suma média soma som gemiddeld",
}
