//! What is the Hausdorff dimension? `hausdorff` tries the theorems of this folder in turn.

pub mod carpet;
pub mod distinct;
pub mod growth;
pub mod hausdorff;
