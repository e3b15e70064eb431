//! Studies of twins and of recorded data.
