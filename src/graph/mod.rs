//! Graph algorithms that know nothing of models or radio.
