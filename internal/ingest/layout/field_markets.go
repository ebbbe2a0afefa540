package layout

// markets are the prices of shares, as Yahoo Finance, yfinance and their like write them. High and Low are not among
// the quantities, since they also name doses.
var markets = field{
	quantities:    "open close adjclose adjustedclose volume vwap bid ask dividends stocksplits turnover",
	measureLevels: "price attributes",
	subjectLevels: "ticker symbols",
}
