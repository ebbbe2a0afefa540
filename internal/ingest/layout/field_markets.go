package layout

// markets are the prices of shares, as Yahoo Finance, yfinance and their like write them. High and Low also name
// doses.
var markets = field{
	quantities:    "open close adjclose adjustedclose volume vwap bid ask dividends stocksplits turnover",
	companions:    "high low price vol last",
	measureLevels: "price attributes",
	subjectLevels: "ticker symbols",
}
