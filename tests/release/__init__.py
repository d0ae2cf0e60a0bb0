"""What each release promised, checked through the public interface alone."""
