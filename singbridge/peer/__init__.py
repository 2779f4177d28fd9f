"""ncfactor.lib as a peer to check against. The factoring path never uses this package."""
