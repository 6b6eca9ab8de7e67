"""Arrays in the x-y plane. A position is x + j·y, and a direction u + j·v."""
