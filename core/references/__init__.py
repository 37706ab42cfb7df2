"""What heights are on, who says so, the steps to another reference, and how an output says it."""
