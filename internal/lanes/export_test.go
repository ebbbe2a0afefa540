package lanes

// OnEveryProcessor serves the tests of packages that import this one.
var OnEveryProcessor = onEveryProcessor
