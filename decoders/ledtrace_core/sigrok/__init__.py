"""What the PulseView decoders share. An adapter only names its chip: see `decoder.decoder_for`."""
