from ..data.shipped import shipped_folder
from .samples import make_samples

if __name__ == "__main__":
    make_samples(shipped_folder("sample_data"))
