import '@tensorflow/tfjs-backend-cpu';
// The core alone registers no gradients, and Node cannot load its module that does.
import '@tensorflow/tfjs-layers';
